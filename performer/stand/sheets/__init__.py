"""The stand's own sheets: the menu, tempo, places, parts, pedals and the link."""
