#!/usr/bin/env bash
# Runs under scripts/with-uhid, in a folder that holds arm_emulator and library.so. It leaves each program's
# output in files there, for arm.rs to judge.
barro=$1

# record NAME COMMAND...
record() {
    local name=$1
    shift
    "$@" >"$name.out" 2>"$name.err" </dev/null
    echo $? >"$name.status"
}

await_board() {
    until compgen -G '/dev/hidraw*' >/dev/null; do sleep 0.1; done
}

# Ahead of the haptic thread, as a real board does not wait for a processor.
arm=(chrt --fifo 50 ./arm_emulator)

# Root, but bound by a file's mode like anyone else.
unprivileged=(setpriv --bounding-set -dac_override)

record absent "$barro" doctor --check-motors --device woodenhaptics-2019

"${arm[@]}" teensy idle >idle.json &
emulator=$!
await_board
record listed "$barro" devices --json
record unasked "$barro" --display none --resolution 16 --exit-after 1
chmod 000 /dev/hidraw*
record forbidden-list "${unprivileged[@]}" "$barro" devices
record forbidden-open "${unprivileged[@]}" "$barro" doctor --check-motors --device woodenhaptics-2019
kill "$emulator"
wait

"${arm[@]}" touch idle >touch.json &
emulator=$!
await_board
chmod 000 /dev/hidraw*
record forbidden-touch env BARRO_OPENHAPTICS_LIBRARY=library.so "${unprivileged[@]}" "$barro" devices --json
kill "$emulator"
wait

# carve BOARD [OPTION...]
carve() {
    local board=$1 station
    shift
    "$barro" --device woodenhaptics-2019 --display none --resolution 64 --exit-after 300 "$@" \
        --report "$board-report.json" --trace "$board-trace.csv" <>/run/keys >"$board.out" 2>"$board.err" &
    station=$!
    "${arm[@]}" "$board" carve "$station" >"$board.json" || kill "$station"
    wait "$station"
    echo $? >"$board.status"
}

check_motors() {
    "${arm[@]}" mbed rest "$1" >"reversed-$1.json" &
    await_board
    record "reversed-$1" timeout 120 "$barro" doctor --check-motors --device woodenhaptics-2019
    wait
}

mkfifo /run/keys
check_motors none
carve mbed
# The same profile on other firmware is another wiring, and has not passed.
carve wooden
check_motors b
carve teensy
