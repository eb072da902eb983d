"""What LINAR's launch files and operator commands are made of. It is not a public interface.

Only `actions` needs ROS's `launch`, so everything else is tested without it.
"""
