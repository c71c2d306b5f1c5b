"""The sheets of listening: the tuner, the microphone's delay, grades and graphs, and takes."""
