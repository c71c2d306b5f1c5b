"""Move the ball of ball.inscore as a sequencer would: `date` to a bar, then 24 `clock`s a quarter.

python examples/scene/move_ball.py [PORT]
"""

import sys
import time

from pythonosc.udp_client import SimpleUDPClient

QUARTERS, QUARTERS_A_MINUTE = 16, 108

scene = SimpleUDPClient("127.0.0.1", int(sys.argv[1]) if sys.argv[1:] else 7000)
scene.send_message("/ITL/scene/ball", ["date", 0, 4])
for _ in range(24 * QUARTERS - 1):
    time.sleep(60 / QUARTERS_A_MINUTE / 24)
    scene.send_message("/ITL/scene/ball", "clock")
