//! Keeps a robot swarm k-connected: graph algorithms and one robot's protocol, with no I/O.
