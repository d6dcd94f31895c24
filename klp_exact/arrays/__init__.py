"""Actual arrays, designs and nets: their strength, constructions and bounds."""
