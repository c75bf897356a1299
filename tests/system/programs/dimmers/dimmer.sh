#!/bin/bash
# Usage: dimmer.sh IDLE_SECONDS. See tests/system/clocks.py.
export LC_ALL=C
exec 3<>"$OLEDSIM_PORT_BUS"
stty raw -echo 115200 <&3

ask() {
    printf '\033\001\376%s' "$1" >&3
    timeout 2 head -c "$2" <&3 | tail -c 1
}

lit=1 used=$SECONDS
echo "ready $(date +%s)"
while true; do
    [[ $(ask T 4) == 1 ]] && used=$SECONDS
    wanted=$((SECONDS - used < $1))
    ((wanted == lit)) || ask "d$wanted" 5 >/dev/null
    lit=$wanted
    sleep 1
done
