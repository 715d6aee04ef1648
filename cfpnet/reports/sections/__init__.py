"""Each section is a function from the dossier to blocks. The outlines put them in each rule's order."""
