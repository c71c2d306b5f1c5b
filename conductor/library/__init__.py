"""The library in a rehearsal: `librarian` ties it to the programme, and `routes` serves it."""
