"""All that a player sees of `performer.listening`, on the stand.

tool, choices         the menu's entries, and what the player has chosen
session               joins all the rest; loaded only once the player wants any of it
ear, tape,            the microphone or a file, the notes to listen for, and the one that
parts, reading        is heard now
leading               the music follows the player
taking, jobs, helper  passages become takes, which a second process grades and exports
review, replay        the take on the stand, and hearing it
sharing               its summary, for the podium
pitch_line, marking,  drawing: over the staff, on the notes, and beside the music
card
sheets/               the tuner, the calibration, the settings and the takes
course/               the sight-singing course
"""
