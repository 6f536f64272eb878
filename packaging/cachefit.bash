# Bash completion. The words come from --help, so they always match the installed program.
_cachefit() {
    local word=${COMP_WORDS[COMP_CWORD]} words=
    if [ "$COMP_CWORD" -eq 1 ]; then
        words=$("$1" --help | sed -n 's/^  \([a-z]*\)   *[A-Z].*/\1/p')
    elif [[ $word == -* && ${COMP_WORDS[1]} != cc ]]; then
        words=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(-[a-z-]*\).*/\1/p')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _cachefit cachefit
