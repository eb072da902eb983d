# Announces a path search of the `paper` algorithm.

PathSearch search
# The robots that the path must avoid.
uint32[<=512] excluded
