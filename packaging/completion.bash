#!/bin/bash
# Completion for htmsim. It asks the program for its commands, options and names, so it has none of
# its own to go stale.

# The terms that `htmsim ARG...` lists, without their meanings.
_htmsim_terms() {
    "$program" "$@" 2>/dev/null | sed -nE 's/^  (-h, )?([^ ]+( [A-Z][^ ]*)?)( .*)?$/\2/p'
}

# The names under a heading of a help text.
_htmsim_under() {
    "$program" "${@:2}" --help 2>/dev/null | sed -nE "/^$1:\$/,/^\$/s/^  (-h, )?([^ ]+).*/\2/p"
}

# Offers the lines of standard input for what follows the last comma or plus sign.
_htmsim_offer() {
    local name start=${current%"${current##*[,+]}"}
    while read -r name _; do
        [[ $start$name$1 != "$current"* ]] || COMPREPLY+=("$start$name$1")
    done
}

_htmsim_value() {
    case $1 in
    --design | --baseline) _htmsim_offer '' < <(_htmsim_terms list designs) ;;
    --machine) _htmsim_offer '' < <(_htmsim_terms list machines) ;;
    --workload) _htmsim_offer '' < <(_htmsim_terms list workloads) ;;
    --set)
        _htmsim_offer '=' < <(_htmsim_terms list settings)
        compopt -o nospace 2>/dev/null
        ;;
    esac
}

# With nothing offered, the shell completes the names of files.
_htmsim() {
    local program=${COMP_WORDS[0]/#\~/$HOME} command=${COMP_WORDS[1]}
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    COMPREPLY=()
    # The shell splits --design=base into three words.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    if ((COMP_CWORD == 1)); then
        _htmsim_offer '' < <(_htmsim_under Commands && _htmsim_under Options)
    elif [[ " ${COMP_WORDS[*]:1:COMP_CWORD-1} " == *' -- '* ]]; then
        return 0
    elif _htmsim_terms "$command" --help | grep -qe "^${previous//[^a-z-]/_} "; then
        _htmsim_value "$previous"
    elif [[ $current == -* ]]; then
        _htmsim_offer '' < <(_htmsim_under Options "$command")
    else
        _htmsim_offer '' < <(_htmsim_under Topics "$command")
    fi
    return 0
}

complete -o default -F _htmsim htmsim
