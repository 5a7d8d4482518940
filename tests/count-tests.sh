#!/bin/sh
# Runs a file of cmocka or pytest tests, and prints one line about it, after its output if it fails.
# The line is also added to the file $TEST_COUNTS, if that is set.
# Usage: count-tests.sh NAME COMMAND...
#        count-tests.sh --sum COMMAND...    ends with the totals of all that the command has run
set -u
name=$1
shift

if [ "$name" = --sum ]; then
    TEST_COUNTS=$(mktemp) && export TEST_COUNTS
    trap 'rm "$TEST_COUNTS"' EXIT
    "$@"
    status=$?
    # A test that could not be built has failed too.
    awk -v status=$status '{ passed += $2; failed += $4 }
        END { printf "%d passed, %d failed\n", passed, failed ? failed : status != 0 }' "$TEST_COUNTS"
    exit $status
fi

began=$(date +%s)
output=$("$@" 2>&1)
status=$?
[ $status = 0 ] || printf '%s\n' "$output"
printf '%s\n' "$output" | awk -v name="$name" -v status=$status -v seconds=$(($(date +%s) - began)) '
    /^\[ RUN +\]/ { count["failed"]++ }
    /^\[ +OK \]/ { count["failed"]--; count["passed"]++ }
    /^\[ +SKIPPED \]/ && !has_ended { count["failed"]--; count["skipped"]++ }
    /^\[=+\].* run\./ { has_ended = 1 }
    /^[0-9]+ [a-z]+.* in [0-9.]+s/ {
        split("", count)
        for (i = 1; $i != "in"; i += 2) {
            word = $(i + 1)
            sub(/,/, "", word)
            count[word ~ /^error/ ? "failed" : word] += $i
        }
    }
    END {
        printf "%s: %d passed, %d failed%s (%d s)\n", name, count["passed"],
            count["failed"] ? count["failed"] : status != 0,
            count["skipped"] ? ", " count["skipped"] " skipped" : "", seconds
    }' | tee -a "${TEST_COUNTS:-/dev/null}"
exit $status
