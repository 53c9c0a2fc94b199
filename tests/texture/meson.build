# The tests of the texture unit.
