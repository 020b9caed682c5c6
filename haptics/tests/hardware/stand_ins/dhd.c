/* A stand-in for Force Dimension's libdhd, or with WITH_DRD its libdrd. Its interface is in metres,
 * with +X toward the user, +Y right and +Z up. Switches, beside those of stylus.h: ABSENT, BLOCKED,
 * CACHED_AT, CAUSE, FAILED_OPENS, TYPE, UNCALIBRATED and VERSION_3_7. */
#include "stylus.h"

#ifndef TYPE
#define TYPE 34
#endif
#ifndef CACHED_AT
#define CACHED_AT -1
#endif
#ifndef FAILED_OPENS
#define FAILED_OPENS 0
#endif
#ifndef CAUSE
#define CAUSE 2
#endif

enum { ID = 3, FALCON = 60, COMMUNICATION = 2, TIMEOUT = 7, EXPERT_MODE_OFF = 9, IN_USE = 20 };

static _Thread_local int error;
static int opens, force_off_cause;
static bool is_open, is_lost, is_expert, is_regulating, force_is_on, emulates_button;
#ifdef UNCALIBRATED
static bool is_calibrated = false;
#else
static bool is_calibrated = true;
#endif

static int fail(int code) {
    error = code;
    return -1;
}

static int use(signed char id) {
    require(id == ID && is_open, "the id of an open device");
    return 0;
}

int dhdErrorGetLast(void) { return error; }

const char *dhdErrorGetLastStr(void) {
    switch (error) {
    case COMMUNICATION: return "communication error";
    case TIMEOUT: return "timeout";
    case IN_USE: return "device in use";
    default: return "no error";
    }
}

int dhdGetDeviceCount(void) {
#ifdef ABSENT
    return 0;
#endif
    return current_fault() != DISCONNECT;
}

static int open_device(signed char index) {
    require(index == 0 && !is_open, "the first device, once");
    if (opens++ < FAILED_OPENS) return fail(IN_USE);
    is_open = true;
    is_lost = false;
    note("open");
    return ID;
}

static int close_device(signed char id) {
    use(id);
    is_open = false;
    note("close");
    return 0;
}

#ifdef WITH_DRD
int dhdOpenID(signed char index) { require(false, "open through drd"); return -1; }
int dhdClose(signed char id) { require(false, "close through drd"); return -1; }
int drdOpenID(signed char index) { return open_device(index); }
int drdClose(signed char id) { return close_device(id); }
bool drdIsInitialized(signed char id) { return !use(id) && is_calibrated; }

int drdAutoInit(signed char id) {
    note("auto-init");
    is_regulating = true;
#ifdef BLOCKED
    return fail(TIMEOUT);
#endif
    is_calibrated = true;
    return use(id);
}

int drdStop(bool keep_force, signed char id) {
    is_regulating = false;
    error = 0;
    return use(id);
}
#else
int dhdOpenID(signed char index) { return open_device(index); }
int dhdClose(signed char id) { return close_device(id); }
#endif

#ifndef VERSION_3_7
int dhdSetMaxForce(double newtons, signed char id) {
    require(newtons > 0 && newtons <= 12, "a limit within the rating");
    return use(id);
}
#endif

int dhdReset(signed char id) {
    note("reset");
    is_calibrated = true;
    return use(id);
}

int dhdEnableExpertMode(void) {
    is_expert = true;
    return 0;
}

int dhdSetWatchdog(unsigned char duration, signed char id) {
    if (!is_expert) return fail(EXPERT_MODE_OFF);
    note("watchdog");
    return use(id);
}

int dhdEnableForce(unsigned char on, signed char id) {
    require(on && is_calibrated, "force is enabled after calibration");
    force_is_on = true;
    force_off_cause = 0;
    note("force-on");
    return use(id);
}

int dhdStop(signed char id) {
    force_is_on = false;
    note("force-off");
    return use(id);
}

int dhdGetSystemType(signed char id) { return use(id) + TYPE; }
bool dhdHasWrist(signed char id) { return !use(id) && TYPE != FALCON; }

/* An omega.7 or a sigma.7 has a gripper where the others have a button. */
static const bool HAS_GRIPPER = TYPE == 35 || TYPE == 37 || TYPE == 104 || TYPE == 105;
unsigned dhdGetButtonMask(signed char id) { return use(id) + (HAS_GRIPPER && !emulates_button ? 0 : buttons); }

int dhdEmulateButton(unsigned char on, signed char id) {
    require(HAS_GRIPPER, "only a gripper emulates a button");
    emulates_button = on;
    return use(id);
}

int dhdGetStatus(int *status, signed char id) {
    int all[17] = {[0] = 1, [1] = 1, [3] = !is_calibrated, [5] = force_is_on, [14] = force_off_cause};
    memcpy(status, all, sizeof all);
    return is_lost ? fail(COMMUNICATION) : use(id);
}

int dhdGetPosition(double *x, double *y, double *z, signed char id) {
    step();
    is_lost |= steps == LOST_AT || fault == DISCONNECT;
    if (is_lost) return fail(COMMUNICATION);
    if (steps == TRIPS_AT) {
        force_is_on = false;
        force_off_cause = CAUSE;
        set_motors(0, 0, 0);
    }
    *x = fault == GARBAGE ? steps % 2 ? __builtin_nan("") : 9 : sensed[2] / 1000;
    *y = sensed[0] / 1000;
    *z = sensed[1] / 1000;
    return use(id) + (steps == CACHED_AT || fault == SILENCE);
}

/* A quarter turn about +Z, row by row. The result says that it is from the last exchange. */
int dhdGetOrientationFrame(double matrix[3][3], signed char id) {
    const double turned[3][3] = {{0, -1, 0}, {1, 0, 0}, {0, 0, 1}};
    require(TYPE != FALCON, "only a wrist has an orientation");
    memcpy(matrix, turned, sizeof turned);
    return use(id) + 1;
}

/* Any force reports saturation, which is a success. */
int dhdSetForce(double x, double y, double z, signed char id) {
    require(!is_regulating, "drdStop follows drdAutoInit");
    if (force_is_on) set_motors(y, z, x);
    return is_lost ? fail(COMMUNICATION) : use(id) + (x || y || z ? 2 : 0);
}
