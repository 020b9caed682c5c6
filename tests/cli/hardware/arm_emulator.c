/* A WoodenHaptics 2019 arm with its board and a hand, plugged in through /dev/uhid.
 *
 *   arm_emulator BOARD idle          sends nothing, until it is ended by SIGTERM
 *   arm_emulator BOARD rest MOTOR    homes and rests, with a, b, c or none reversed
 *   arm_emulator BOARD carve PID     carves, meets garbage and silence, is unplugged, carves on, and ends PID mid-press
 *
 * BOARD is mbed or teensy with Haptikfabriken's firmware, wooden for an mbed with WoodenHaptics' own, or touch for the
 * identity of a HID Touch. A wooden board has no switch and no button, so its keys go to the pipe /run/keys.
 *
 * It prints what it saw as one JSON object. One exchange is one millisecond of physics, whatever
 * the time. Metres and newtons; +X toward the user, +Y right, +Z up. */
#include <fcntl.h>
#include <linux/uhid.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct { double v[3]; } Vector;

static const double GEARING[3] = {16, 12, 12}, NEWTON_METRES_PER_AMPERE[3] = {0.321, 0.0603, 0.0603};
static const double COUNTS_PER_TURN = 2000, INERTIA = 0.006, JOINT_DAMPING = 0.02, STEP_S = 0.001;
static const Vector HOME = {{0.025, 0, 0.205}};
/* A host that says nothing for this long has failed. */
enum { PATIENCE_MS = 60000 };

static uint16_t report_number = 4000;
static int uhid, report_bytes, reversed_motor = -1;
static FILE *keys;
static bool is_teensy, is_wooden, is_touch, is_held = true, button, home_switch, counters_are_set;
static Vector angles = {{0.2, 0.1, 1.3}}, speeds, hand;
static int offsets[3], milliamperes[3];
static int messages, malformed, homings, unhomed_milliamperes, peak_milliamperes;

static double dot(Vector a, Vector b) { return a.v[0] * b.v[0] + a.v[1] * b.v[1] + a.v[2] * b.v[2]; }

static Vector add(Vector a, double scale, Vector b) {
    for (int i = 0; i < 3; i++) a.v[i] += scale * b.v[i];
    return a;
}

static Vector tip(Vector at) {
    double reach = 0.205 * sin(at.v[1]) + 0.245 * sin(at.v[2]);
    return (Vector){{reach * cos(at.v[0]) - 0.22, reach * sin(at.v[0]), 0.205 * cos(at.v[1]) - 0.245 * cos(at.v[2])}};
}

/* How the tip moves with one joint, by differences. */
static Vector lever(int joint) {
    Vector nudged = angles;
    nudged.v[joint] += 1e-6;
    return add((Vector){0}, 1e6, add(tip(nudged), -1, tip(angles)));
}

static Vector spring_force(void) { return add((Vector){0}, is_held ? 2000 : 0, add(hand, -1, tip(angles))); }

static void move_arm(void) {
    Vector levers[3], push = spring_force();
    for (int joint = 0; joint < 3; joint++) {
        levers[joint] = lever(joint);
        push = add(push, -(is_held ? 20 : 3) * speeds.v[joint], levers[joint]);
    }
    for (int joint = 0; joint < 3; joint++) {
        double motor = milliamperes[joint] / 1000.0 * NEWTON_METRES_PER_AMPERE[joint] * GEARING[joint];
        /* WoodenHaptics' own host sends +, - and - times the joints' torques. */
        if (is_wooden && joint > 0) motor = -motor;
        double torque = (joint == reversed_motor ? -motor : motor) + dot(levers[joint], push);
        speeds.v[joint] += (torque - JOINT_DAMPING * speeds.v[joint]) / INERTIA * STEP_S;
    }
    angles = add(angles, STEP_S, speeds);
}

static int encoder(int joint) { return lround(angles.v[joint] / (2 * M_PI) * GEARING[joint] * COUNTS_PER_TURN); }

static void die(const char *cause) {
    fprintf(stderr, "arm_emulator: %s\n", cause);
    exit(1);
}

static void submit(const struct uhid_event *event) {
    if (write(uhid, event, sizeof *event) < 0) die("cannot write to /dev/uhid");
}

static void plug_in(void) {
    const uint8_t descriptor[] = {0x06, 0xab, 0xff, 0x0a, 0x00, 0x02, 0xa1, 0x01, 0x75, 0x08, 0x15, 0x00, 0x25, 0xff,
                                  0x95, report_bytes, 0x09, 0x01, 0x81, 0x02,
                                  0x95, report_bytes, 0x09, 0x02, 0x91, 0x02, 0xc0};
    struct uhid_event event = {.type = UHID_CREATE2};
    event.u.create2 = (struct uhid_create2_req){.name = "Emulated arm", .rd_size = sizeof descriptor, .bus = BUS_USB,
                                                .vendor = is_teensy ? 0x16c0 : 0x1234, .product = is_teensy ? 0x0486 : 0x0006};
    if (is_touch) event.u.create2.vendor = 0x2988, event.u.create2.product = 0x0304;
    memcpy(event.u.create2.rd_data, descriptor, sizeof descriptor);
    if ((uhid = open("/dev/uhid", O_RDWR)) < 0) die("cannot open /dev/uhid");
    submit(&event);
    for (int joint = 0; joint < 3; joint++) offsets[joint] = -encoder(joint);
    memset(milliamperes, 0, sizeof milliamperes);
    counters_are_set = false;
}

static void obey(const struct uhid_output_req *output) {
    int16_t words[7];
    memcpy(words, output->data + 1, sizeof words);
    messages++;
    if (is_wooden && output->size != 9) return;
    if (is_wooden) words[4] = words[5] = words[6] = 0;
    bool is_drive = !words[3] && !words[4] && !words[5] && !words[6];
    if (output->size != report_bytes + 1 || output->data[0] || !(is_drive || words[3] == 1)) {
        malformed++;
    } else if (is_drive) {
        for (int joint = 0; joint < 3; joint++) {
            int size = abs(milliamperes[joint] = words[joint]);
            if (size > peak_milliamperes) peak_milliamperes = size;
            if (!counters_are_set) unhomed_milliamperes += size;
        }
    } else {
        for (int joint = 0; joint < 3; joint++) offsets[joint] = words[4 + joint] - encoder(joint);
        homings += !counters_are_set;
        counters_are_set = true;
        home_switch = false;
    }
}

/* Waits for one message. False if none came, or if the host closed the device and `until_closed`. */
static bool listen(int timeout_ms, bool until_closed) {
    struct uhid_event event;
    while (poll(&(struct pollfd){.fd = uhid, .events = POLLIN}, 1, timeout_ms) > 0) {
        if (read(uhid, &event, sizeof event) <= 0) die("cannot read /dev/uhid");
        if (event.type == UHID_CLOSE && until_closed) break;
        if (event.type != UHID_OUTPUT) continue;
        obey(&event.u.output);
        return true;
    }
    return false;
}

static void report(const void *bytes) {
    struct uhid_event event = {.type = UHID_INPUT2, .u.input2.size = report_bytes};
    memcpy(event.u.input2.data, bytes, report_bytes < 14 ? report_bytes : 14);
    submit(&event);
}

static void report_pose(void) {
    int16_t words[7] = {[3] = is_wooden ? ++report_number : button ? 10000 : 0, [6] = home_switch};
    for (int joint = 0; joint < 3; joint++) words[joint] = (is_wooden ? -1 : 1) * (encoder(joint) + offsets[joint]);
    report(words);
}

static void answer(void) {
    move_arm();
    report_pose();
}

/* The wooden firmware reports whether or not it is asked. */
static bool await_message(bool until_closed) {
    for (int waited = 0; is_wooden && waited < PATIENCE_MS; waited += 4) {
        if (poll(&(struct pollfd){.fd = uhid, .events = POLLIN}, 1, 4) > 0) break;
        report_pose();
    }
    return listen(PATIENCE_MS, until_closed);
}

static void exchange(int count) {
    while (count--) {
        if (!await_message(false)) die("the host is silent");
        answer();
    }
}

static void type(char key) {
    fprintf(keys, "%c\n", key);
    fflush(keys);
    exchange(200);
}

static void set_button(bool is_pressed) {
    if (is_wooden && button != is_pressed) type('b');
    button = is_pressed;
}

static void reach_for(Vector goal, double metres_per_second) {
    Vector way = add(goal, -1, hand);
    int steps = ceil(sqrt(dot(way, way)) / metres_per_second / STEP_S);
    for (int step = 0; step < steps; step++) {
        hand = add(hand, 1.0 / steps, way);
        exchange(1);
    }
}

static void home(void) {
    if (is_wooden) for (int report = 0; report < 2; report++) await_message(false), report_pose();
    exchange(10);
    reach_for(HOME, 0.7);
    exchange(100);
    if (is_wooden) homings++, counters_are_set = true, type('h');
    home_switch = true;
    for (int step = 0; !counters_are_set; step++) {
        if (step == 1000) die("the host ignores the home switch");
        exchange(1);
    }
    exchange(20);
}

/* A point over the middle of the workspace, leaning right by `degrees`. */
static Vector on_arc(double radius, double degrees) {
    return (Vector){{0, radius * sin(degrees * M_PI / 180), radius * cos(degrees * M_PI / 180)}};
}

/* Comes down to the surface of a 100 mm ball, and follows it with the button held. */
static void carve(int from_degrees, int to_degrees) {
    reach_for(on_arc(0.062, from_degrees), 0.7);
    set_button(true);
    for (int degrees = from_degrees; degrees <= to_degrees; degrees++) reach_for(on_arc(0.05, degrees), 0.04);
}

/* Whenever this process is late, the host rightly cuts the force and ramps it up again. So wait for
 * `count` exchanges in a row in which a motor is driven. Returns the hand's mean load in the later half of them. */
static Vector await_force(int count) {
    Vector felt = {0};
    for (int driven = 0, step = 0; driven < count; step++) {
        if (step == 20000) die("the force does not stay on");
        exchange(1);
        driven = milliamperes[0] || milliamperes[1] || milliamperes[2] ? driven + 1 : 0;
        felt = driven > count / 2 ? add(felt, -2.0 / count, spring_force()) : (Vector){0};
    }
    return felt;
}

/* Returns how many messages with current still came. Garbage answers each, and silence none. */
static int meet_fault(bool is_garbage) {
    await_force(1);
    for (int driven = 0;; driven++) {
        if (!listen(PATIENCE_MS, false)) die("the host is silent");
        if (!milliamperes[0] && !milliamperes[1] && !milliamperes[2]) {
            answer();
            return driven;
        }
        if (is_garbage) report((int16_t[7]){rand(), rand(), rand(), is_wooden ? rand() : 0});
    }
}

/* Goes on to `radius` from the ball's centre, over the middle of a side, and prints what the hand feels there. */
static void press_to(double radius, const char *name, int axis, int sign) {
    Vector goal = {0};
    goal.v[axis] = sign * radius;
    reach_for(goal, 0.1);
    Vector felt = await_force(300);
    printf("\"%s\": [%f, %f, %f], ", name, felt.v[0], felt.v[1], felt.v[2]);
}

/* Comes down lightly on the middle of a side of the ball. */
static void press(const char *name, int axis, int sign) {
    Vector above = {0};
    above.v[axis] = sign * 0.06;
    reach_for(above, 0.5);
    press_to(0.053, name, axis, sign);
}

static void carve_through_an_unplug(pid_t host) {
    home();
    carve(-30, 0);
    int after_garbage = meet_fault(true);
    reach_for(on_arc(0.062, 0), 0.3);
    carve(0, 2);
    printf("\"driven_after_faults\": [%d, %d], ", after_garbage, meet_fault(false));
    reach_for(on_arc(0.062, 2), 0.3);
    carve(2, 4);
    await_force(1);
    close(uhid);
    sleep(1);
    plug_in();
    home();
    carve(0, 30);
    exchange(100);
    set_button(false);

    reach_for(on_arc(0.08, 30), 0.3);
    reach_for(on_arc(0.08, 80), 0.7);
    press("felt_right_n", 1, 1);
    reach_for((Vector){{0.06, 0.06, 0}}, 0.7);
    reach_for((Vector){{0.06, 0, -0.03}}, 0.7);
    reach_for((Vector){{0.04, 0, -0.065}}, 0.7);
    press("felt_below_n", 2, -1);
    reach_for((Vector){{0.06, 0, -0.06}}, 0.7);
    press("felt_toward_n", 0, 1);
    press_to(0.05, "felt_firmly_n", 0, 1);
    kill(host, SIGTERM);
}

static volatile sig_atomic_t is_ended;
static void end(int signal_number) { is_ended = signal_number; }

int main(int count, char **arguments) {
    if (count < 3) die("too few arguments");
    is_teensy = !strcmp(arguments[1], "teensy");
    is_wooden = !strcmp(arguments[1], "wooden");
    is_touch = !strcmp(arguments[1], "touch");
    if (is_wooden && !(keys = fopen("/run/keys", "w"))) die("cannot open the pipe for keys");
    report_bytes = is_teensy ? 64 : is_wooden ? 8 : 14;
    hand = tip(angles);
    signal(SIGTERM, end);
    plug_in();
    printf("{");
    if (!strcmp(arguments[2], "idle")) {
        while (listen(100, false) || !is_ended) {}
    } else {
        if (!strcmp(arguments[2], "carve")) {
            carve_through_an_unplug(atoi(arguments[3]));
        } else {
            if (strcmp(arguments[3], "none")) reversed_motor = arguments[3][0] - 'a';
            home();
            is_held = false;
        }
        while (await_message(true)) answer();
    }
    Vector strayed = add(tip(angles), -1, hand);
    printf("\"messages\": %d, \"malformed\": %d, \"homings\": %d, \"unhomed_ma\": %d, \"peak_ma\": %d, "
           "\"last_ma\": [%d, %d, %d], \"strayed_mm\": %f}\n",
           messages, malformed, homings, unhomed_milliamperes, peak_milliamperes,
           milliamperes[0], milliamperes[1], milliamperes[2], 1000 * sqrt(dot(strayed, strayed)));
}
