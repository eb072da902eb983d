# The commonest change to a Record: one link more or less.

# The record's author, its boot number, and the new version. It applies only to the one before.
uint32 id
uint32 boot
uint32 version
# The link that is lost if the record has it, and gained if not.
uint32 link
