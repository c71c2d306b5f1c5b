"""How the pitch network's weights are made. Not installed, and not needed to run Battuta."""
