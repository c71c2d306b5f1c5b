"""The stand's ear. Samples go in; pitch, the player's place and grades come out.

    audio, sources         files and the microphone, as blocks of samples
    spectra, salience,     samples to pitch and level, 100 frames a second;
    bass, partials,        `tracker` joins the others
    ghosts, tracker
    part, beats            what should sound, and when
    attacks, follower      frames to notes, and notes to a place in the part
    alignment, chords,     a take to a grade for every note;
    vibrato, tempo,        `grading` joins the others
    rubrics, grading
    grades, comments,      the result, in words, in signs and as a picture
    symbols, picture
    listener, recorder     all of it live, on a thread of its own
    calibration            how late the microphone hears

Only `audio`, `sources`, `listener`, `recorder` and `picture` touch a device, a thread or a take.
"""
