# shellcheck shell=bash
# Completion for tricgctl and tricgd. Commands and flags come from --help, and names from the daemon.

# Offers those lines of the input that start with the word. Nothing in them is ever expanded.
_tricg_offer() {
    local line
    while IFS= read -r line; do
        printf -v line %q "$line"
        if [[ $line == "$1"* ]]; then
            COMPREPLY+=("$line")
        fi
    done
}

_tricg_systems() {
    local program=$1 i url=()
    for ((i = 1; i + 1 < COMP_CWORD; i++)); do
        if [[ ${COMP_WORDS[i]} == --url ]]; then
            url=(--url "$(sed -E 's/.*--url[= ]([^ ]*).*/\1/' <<<"$COMP_LINE")")
        fi
    done
    timeout 1 "$program" list "${url[@]}" 2>/dev/null | sed -nE '2,$s/^( *[^ ]+){6}  //p'
}

_tricg() {
    local program=$1 word=$2 previous=$3 command=()
    COMPREPLY=()
    if [[ ${program##*/} == tricgctl && $COMP_CWORD -gt 1 ]]; then
        command=("${COMP_WORDS[1]}")
    fi
    if [[ $previous == --method ]]; then
        _tricg_offer "$word" < <(printf '%s\n' deflated direct auto tricg)
    elif [[ $previous == --weight ]]; then
        _tricg_offer "$word" < <(printf '%s\n' n diagonal schur auto)
    elif [[ $previous == --criterion ]]; then
        _tricg_offer "$word" < <(printf '%s\n' fields residual)
    elif [[ $previous == --log-level ]]; then
        _tricg_offer "$word" < <(printf '%s\n' debug info warning error)
    elif [[ $word == -* ]]; then
        _tricg_offer "$word" < <("$program" "${command[@]}" --help 2>/dev/null |
            sed -nE 's/^  (--?[A-Za-z-]+).*/\1/p')
    elif [[ ${program##*/} == tricgctl && $COMP_CWORD == 1 ]]; then
        _tricg_offer "$word" < <("$program" --help | sed -nE 's/^  ([a-z]+)  +[A-Z].*/\1/p')
    elif [[ $previous == generate ]]; then
        _tricg_offer "$word" < <(printf '%s\n' outliers cluster {stokes,channel,cavity,darcy}{2d,3d})
    elif [[ $previous =~ ^(submit|svd|info|unload|update)$ ]]; then
        _tricg_offer "$word" < <(_tricg_systems "$program")
    fi
}

complete -o default -F _tricg tricgctl tricgd
