/* A DHD library whose stylus creeps downward while it meets less than 1 N, starting again at the top.
 *
 * It appends the size of each force to the file `forces`. Once it has met 1 N for 100 ticks it
 * writes `pressed` there, and raises the signal that the variable RAISE names, if any.
 */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *forces;
static double height_m = 0.058, touched_m;
static int pressed_ticks;

int dhdGetDeviceCount(void) { return 1; }
int dhdClose(char id) { return 0; }
int dhdStop(char id) { return 0; }
int dhdReset(char id) { return 0; }
int dhdGetSystemType(char id) { return 33; }
unsigned char dhdHasWrist(char id) { return 0; }
unsigned dhdGetButtonMask(char id) { return 0; }
int dhdEnableForce(unsigned char on, char id) { return 0; }
int dhdErrorGetLast(void) { return 0; }
const char *dhdErrorGetLastStr(void) { return "no error"; }
int dhdGetOrientationFrame(double frame[3][3], char id) { return -1; }

int dhdOpenID(char index) {
    forces = fopen("forces", "w");
    setvbuf(forces, NULL, _IOLBF, 0);
    return 0;
}

int dhdGetStatus(int *status, char id) {
    memset(status, 0, 16 * sizeof *status);
    status[0] = status[1] = status[2] = status[5] = 1;
    return 0;
}

int dhdGetPosition(double *x, double *y, double *z, char id) {
    *x = *y = 0;
    *z = height_m;
    return 0;
}

int dhdSetForce(double x, double y, double z, char id) {
    double size = sqrt(x * x + y * y + z * z);
    fprintf(forces, "%g\n", size);
    if (size == 0 && pressed_ticks < 100) touched_m = height_m;
    // Without force it would creep right through the clay, so it backs out to try again.
    if (size == 0 && pressed_ticks >= 100 && height_m < touched_m - 0.0025) height_m = touched_m + 0.0002;
    if (size < 1) {
        height_m = height_m > 0.02 ? height_m - 0.00001 : 0.058;
    } else if (++pressed_ticks == 100) {
        fputs("pressed\n", forces);
        if (getenv("RAISE")) raise(atoi(getenv("RAISE")));
    }
    return 0;
}
