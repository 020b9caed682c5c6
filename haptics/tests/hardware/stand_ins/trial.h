/* The hand of a whole trial, on a ball of 100 mm. It is part of stylus.h.
 *
 * It asks for homing, presses on the ball from six sides, and then digs into the side that is to the right, up and toward
 * the user. In the middle of each dig the device has a fault. At last it presses again, and logs "pressing".
 *
 *   key LETTER                    the test is to type this for Barro
 *   press X Y Z FX FY FZ          the side that was pressed, and the force there
 *   zero FAULT MILLISECONDS       how long after the start of a fault the motors went off
 *
 * With NO_BUTTON it has the key B typed instead of pressing a button. */
#include <math.h>
#include <time.h>

enum { GO, FEEL, DIG, KEY, WAIT, END, MOST_ACTIONS = 256, PATIENCE_STEPS = 1500 };
static const char *const FAULT_NAMES[] = {"none", "garbage", "silence", "disconnect", "freeze"};
static struct { int kind, value; double at[3]; } actions[MOST_ACTIONS];
static int action_count, action, action_steps, pushed_steps;
static double aim[3] = {10, 70, 30}, fault_began_ms;
static bool has_seen_zero;

static double now_ms(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static double length(const double *v) { return sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]); }

/* At `radius` in the direction of x, y, z. */
static void plan(int kind, int value, double radius, double x, double y, double z) {
    const double way[3] = {x, y, z};
    actions[action_count].kind = kind;
    actions[action_count].value = value;
    for (int axis = 0; axis < 3; axis++) actions[action_count].at[axis] = way[axis] * radius / length(way);
    action_count++;
}

static void plan_button(void) {
    plan(KEY, 'b', 0, 1, 1, 1);
#ifdef NO_BUTTON
    plan(WAIT, 300, 0, 1, 1, 1);
#endif
}

__attribute__((constructor)) static void plan_trial(void) {
    const double sides[7][3] = {{0, 1, 0}, {-1, 0, 0}, {0, 0, -1}, {0, -1, 0}, {1, 0, 0}, {0, 0, 1}, {1, 1, 1}};
    const int faults[] = {GARBAGE, SILENCE, DISCONNECT, GARBAGE, SILENCE, DISCONNECT, GARBAGE, SILENCE, DISCONNECT, FREEZE};
    plan(WAIT, 200, 0, 1, 1, 1);
    plan(KEY, 'h', 0, 1, 1, 1);
    for (int side = 0; side < 6; side++) {
        const double *here = sides[side], *next = sides[side + 1];
        plan(GO, 0, 60, here[0], here[1], here[2]);
        plan(FEEL, 0, 52, here[0], here[1], here[2]);
        plan(GO, 0, 80, here[0] + next[0] / 8, here[1] + next[1] / 8, here[2] + next[2] / 8);
        plan(GO, 0, 80, next[0], next[1], next[2]);
    }
    plan_button();
    for (int dig = 0; dig < 10; dig++) {
        const double x = 1 + dig % 3 * 0.4, y = 1 + dig / 3 * 0.4;
        plan(GO, 0, 60, x, y, 1);
        plan(DIG, faults[dig], 51, x, y, 1);
        plan(GO, 0, 60, x, y, 1);
    }
    plan_button();
    plan(GO, 0, 80, 0, 0.3, 1);
    plan(GO, 0, 60, 0, 0, 1);
    plan(FEEL, 0, 52, 0, 0, 1);
    plan(END, 0, 0, 1, 1, 1);
}

static void note_motors(void) {
    if (!fault || has_seen_zero || length(force) > 0) return;
    note("zero %s %.2f", FAULT_NAMES[fault], now_ms() - fault_began_ms);
    has_seen_zero = true;
}

/* A fault lasts until the motors are off, and for at least 60 ms. */
static int current_fault(void) {
    const double lasted_ms = now_ms() - fault_began_ms;
    if (fault && lasted_ms > (has_seen_zero ? 60 : 5000)) {
        require(has_seen_zero, "a fault turns the motors off");
        fault = NO_FAULT;
    }
    return fault;
}

/* Returns whether the hand has arrived. */
static bool reach(const double *goal, double mm_per_step) {
    const double way[3] = {goal[0] - aim[0], goal[1] - aim[1], goal[2] - aim[2]}, left = length(way);
    for (int axis = 0; axis < 3; axis++) aim[axis] += left > mm_per_step ? way[axis] * mm_per_step / left : way[axis];
    return left <= mm_per_step;
}

static void play_trial(void) {
    const int kind = actions[action].kind, value = actions[action].value;
    const double *at = actions[action].at;
    if (current_fault()) return;
    const bool has_arrived = kind <= DIG && reach(at, kind == GO ? 0.4 : 0.08);
    pushed_steps = has_arrived && length(force) > (kind == FEEL ? 0.7 : 0.2) ? pushed_steps + 1 : 0;
    bool is_done = kind == GO ? has_arrived : kind == KEY || (kind == WAIT && action_steps >= value);
    if (kind == FEEL && (is_done = pushed_steps == 60)) {
        note("press %g %g %g %g %g %g", at[0], at[1], at[2], force[0], force[1], force[2]);
    } else if (kind == DIG && (is_done = pushed_steps == 60)) {
        fault = value;
        fault_began_ms = now_ms();
        has_seen_zero = false;
    } else if (kind == KEY) {
#ifndef NO_BUTTON
        if (value == 'b') buttons ^= 1;
        else
#endif
            note("key %c", value);
    } else if (kind == END && action_steps == 0) {
        note("pressing");
    }
    action_steps++;
    /* A busy machine can cost the tool its contact. The hand then backs out and tries again. */
    const bool gives_up = (kind == FEEL || kind == DIG) && action_steps > PATIENCE_STEPS;
    if (is_done || gives_up) {
        action += is_done ? 1 : -1;
        action_steps = pushed_steps = 0;
    }
}
