"""Footprints as other platforms write them: PACT 3 and 2, and Catena-X 7 and 9."""
