# The colour that an LED should show.
uint8 BLACK=0
uint8 GREEN=1
uint8 ORANGE=2
uint8 RED=3

uint8 value
