"""Control surfaces, all made from the one table: the web panel, OSCQuery, OSC over TCP, and controller layouts."""
