#!/usr/bin/env bash
# Runs under scripts/with-wine, in a folder that holds barro, barro.exe and a stand-in for dhd64.dll.
set -euo pipefail
trap 'echo "Failed at line $LINENO: $BASH_COMMAND" >&2; tail -n 20 messages >&2' ERR

export DISPLAY=:9 BARRO_TEST_FRAME_LOG=frame.json
Xvfb "$DISPLAY" -screen 0 1280x800x24 -nolisten tcp 2>/dev/null &
touch messages

wait_until() {
    for _ in $(seq 1200); do
        "$@" && return
        sleep 0.1
    done
    return 1
}

# The first number under the key $1, in the JSON on standard input.
figure() {
    grep -oP "\"$1\": ?\K[-0-9.e]+" | sed -n 1p
}

# Whether a condition in awk's syntax holds.
holds() {
    awk "BEGIN { exit !($1) }"
}

volume() {
    "$@" --json | figure volume_mm3
}

has_title() {
    xdotool search --name "$1" >/dev/null
}

# Waits until Barro has drawn a few more frames, and has no work left.
settle() {
    local first
    wait_until test -s frame.json
    first=$(figure number <frame.json)
    is_settled() { (($(figure number <frame.json) > first + 5)) && grep -q '"is_busy":false' frame.json; }
    wait_until is_settled
}

# A level drag across the ball, at the row $1 of the screen.
drag() {
    xdotool mousemove 480 "$1" && settle && xdotool mousedown 1 && settle
    for x in $(seq 490 10 640); do xdotool mousemove "$x" "$1" sleep 0.04; done
    settle && xdotool mouseup 1 && settle
}

wait_until xdotool getmouselocation >/dev/null 2>&1
wine wineboot --init >messages 2>&1

./barro demo --out linux >messages 2>&1
wine barro.exe demo --out windows >messages 2>&1
on_linux=$(figure volume_mm3 <linux/report.json) on_windows=$(figure volume_mm3 <windows/report.json)
echo "The demo leaves $on_linux mm³ on Linux, and $on_windows on Windows."
holds "($on_windows / $on_linux - 1) ^ 2 < 1e-4 ^ 2"
test -s windows/view.png

# Each system reads what the other has written.
for file in {linux,windows}/model.{barro,stl}; do
    holds "($(volume ./barro inspect "$file") / $(volume wine barro.exe inspect "$file") - 1) ^ 2 < 1e-6 ^ 2"
done
echo "Documents and meshes pass both ways."

work="Mis obras/año único.barro"
mkdir "Mis obras"
printf '[stock]\nshape = "sphere"\nsize_mm = 100\nresolution = 64\n' >ball.toml
./barro play ball.toml --out ball --no-picture >messages 2>&1
wine barro.exe convert ball/model.barro "$work" >messages 2>&1
uncut=$(volume ./barro inspect "$work")
wine barro.exe "$work" --device mouse >messages 2>&1 &
wait_until has_title 'nico.* Barro'
settle
xdotool search --name 'nico.* Barro' windowfocus
drag 380
xdotool key ctrl+s
is_saved() { holds "$(volume ./barro inspect "$work") < $uncut - 100"; }
wait_until is_saved
saved=$(volume ./barro inspect "$work")
drag 450
# The journal promises the work of a second ago.
sleep 2
cp -r "$WINEPREFIX"/drive_c/users/*/AppData/Local/barro /tmp/barro
# A journal whose owner lives is not offered.
wine barro.exe recover --json | grep -q '"journals":\[\]'
kill -KILL $!
wait $! 2>/dev/null || true
wine barro.exe recover --json | grep -q 'año único'
wine barro.exe recover "Mis obras/recuperado.barro" >messages 2>&1
XDG_STATE_HOME=/tmp ./barro recover on-linux.barro >messages 2>&1
recovered=$(volume ./barro inspect "Mis obras/recuperado.barro")
echo "The ball had $uncut mm³, $saved when it was saved, and $recovered when it was recovered."
holds "$recovered < $saved - 100 && $recovered == $(volume ./barro inspect on-linux.barro)"
[[ -z $(ls -A "$WINEPREFIX"/drive_c/users/*/AppData/Local/barro | grep journal || true) ]]

# The library is found beside the program. Each way of ending must leave the motors off.
for ending in interrupt shutdown; do
    rm -f log report.json
    wine barro.exe --device dhd --display none --resolution 64 --report report.json >messages 2>&1 </dev/null &
    wait_until grep -qs "$([[ $ending == interrupt ]] && echo pressing || echo 'press 0')" log
    if [[ $ending == interrupt ]]; then kill -INT $!; else wine wineboot --end-session --shutdown; fi
    wait $!
    sed -i 's/\r//' log
    [[ $(grep -c misuse log || true) == 0 && $(grep 'force ' log | tail -n 1) == "force 0.000 0.000 0.000" ]]
    [[ $(tail -n 1 log) == close ]]
    if [[ $ending == interrupt ]]; then
        awk '/^press / { n++; if (($2 * $5 + $3 * $6 + $4 * $7) / 52 < 0.7) weak++ } END { exit !(n == 7 && !weak) }' log
        holds "$(figure volume_mm3 <report.json) < $uncut - 300"
        echo "The stand-in library has carved, with $(figure missed_ticks <report.json) of $(figure ticks <report.json) ticks missed."
    fi
done
wine barro.exe doctor --json 2>messages | grep -q '"os":"windows"'
echo "barro.exe has passed."
