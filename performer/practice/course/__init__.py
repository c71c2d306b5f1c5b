"""The sight-singing course.

lessons, writing   the exercises as scale degrees, and as MusicXML in a singer's key and clef
key                the notes that give a singer the key
tool               one attempt after another, on the stand
home, records      its screens: the lessons, a student's progress, the teacher's table
summary            that table as text
"""
