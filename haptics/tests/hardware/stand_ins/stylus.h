/* What the stand-ins share: a stylus with mass and friction, a hand, and a log.
 * Millimetres and newtons; +X right, +Y up, +Z toward the user, from the middle of the workspace.
 *
 * LOG names the log. With TRIAL the hand follows trial.h. REVERSED_AXIS turns one axis's force round.
 * With PUPPET the hand goes where the file "hand" says: three coordinates, the buttons and the move's number.
 * It writes that number to the file "arrived" when it has been there for 300 steps.
 * Switches that end in _AT name the step at which something happens. */
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#ifndef BUTTONS
#define BUTTONS 0
#endif
#ifndef LOST_AT
#define LOST_AT -1
#endif
#ifndef TRIPS_AT
#define TRIPS_AT -1
#endif
#ifndef REVERSED_AXIS
#define REVERSED_AXIS -1
#endif

static double position[3] = {10, 70, 30}, velocity[3], force[3];
/* What the encoders say. */
static double sensed[3] = {10, 70, 30};
static int steps, buttons = BUTTONS;
static enum { NO_FAULT, GARBAGE, SILENCE, DISCONNECT, FREEZE } fault;

static void note(const char *format, ...) {
    FILE *log = fopen(LOG, "a");
    if (!log) return;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(log, format, arguments);
    va_end(arguments);
    fputc('\n', log);
    fclose(log);
}

static void require(bool is_met, const char *rule) {
    if (!is_met) note("misuse: %s", rule);
}

__attribute__((constructor)) static void on_load(void) { note("load"); }

#ifdef TRIAL
#include "trial.h"
#else
static void note_motors(void) {}
static int current_fault(void) { return fault; }
#endif

static void set_motors(double x, double y, double z) {
    /* Adding zero turns -0 into 0. */
    double next[3] = {x + 0.0, y + 0.0, z + 0.0};
    if (memcmp(next, force, sizeof force)) note("force %.3f %.3f %.3f", next[0], next[1], next[2]);
    memcpy(force, next, sizeof force);
    note_motors();
}

static double hand_force(int axis) {
#ifdef TRIAL
    if (axis == 0) play_trial();
    return 2.0 * (aim[axis] - position[axis]) - 0.015 * velocity[axis];
#elif defined(PUPPET)
    static double goal[3] = {10, 70, 30}, aim[3] = {10, 70, 30};
    static int move, resting;
    FILE *hand = axis == 0 && steps % 10 == 0 ? fopen("hand", "r") : NULL;
    if (hand) {
        const int before = move;
        require(fscanf(hand, "%lf %lf %lf %d %d", goal, goal + 1, goal + 2, &buttons, &move) == 5, "a whole file");
        fclose(hand);
        if (move != before) resting = 0;
    }
    const double way = goal[axis] - aim[axis], most = 0.15;
    aim[axis] += way > most ? most : way < -most ? -most : way;
    if (way > most || way < -most) resting = 0;
    FILE *arrived = axis == 2 && ++resting == 300 ? fopen("arrived", "w") : NULL;
    if (arrived) {
        fprintf(arrived, "%d", move);
        fclose(arrived);
    }
    return 2.0 * (aim[axis] - position[axis]) - 0.015 * velocity[axis];
#else
    return 0;
#endif
}

/* A hand is never quite still. This is less than any stylus's encoders resolve. */
static double tremor(void) {
#if defined(TRIAL) || defined(PUPPET)
    return steps / 50 % 2 * 0.002;
#else
    return 0;
#endif
}

/* One millisecond of a 100 g tip with 0.05 N of dry friction on each axis. */
static void step(void) {
    const double speed_per_newton = 10, friction = 0.05 * speed_per_newton;
    for (int axis = 0; axis < 3; axis++) {
        double motor = axis == REVERSED_AXIS ? -force[axis] : force[axis];
        double speed = velocity[axis] + speed_per_newton * (motor + hand_force(axis));
        velocity[axis] = speed > friction ? speed - friction : speed < -friction ? speed + friction : 0;
        position[axis] += velocity[axis] / 1000;
        if (fault != FREEZE) sensed[axis] = position[axis] + tremor();
    }
    steps++;
}
