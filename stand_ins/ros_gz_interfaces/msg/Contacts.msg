# All that one sensor touches in one step. Nothing is sent while it touches nothing.
std_msgs/Header header
Contact[] contacts
