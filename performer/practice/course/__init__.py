"""The sight-singing course.

lessons, writing   the exercises as scale degrees, and as MusicXML in a singer's key and clef
key                the notes that give a singer the key
tool, prompts      one attempt after another, and the card that leads through each
home, records      its screens: the lessons, a student's progress, the teacher's table
summary            that table as text
"""
