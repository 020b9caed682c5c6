/* The stylus and the hand of stylus.h, for the stand-ins in remote.py. */
#include "stylus.h"

void hand_set_force(double x, double y, double z) { set_motors(x, y, z); }
void hand_step(void) { step(); }
double hand_position(int axis) { return sensed[axis]; }
int hand_buttons(void) { return buttons; }
int hand_steps(void) { return steps; }
int hand_fault(void) { return current_fault(); }
void hand_misuse(const char *rule) { require(false, rule); }
