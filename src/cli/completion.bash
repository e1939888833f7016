# shellcheck shell=bash
# Completion for kuramem. Commands, options and keys come from the program's own help.

_kuramem_words() { # PATTERN ARGUMENT...: the pattern's group, from each line of kuramem's answer
  "${COMP_WORDS[0]/#\~/$HOME}" "${@:2}" 2>/dev/null | sed -n "s/$1/\1/p"
}

_kuramem() {
  local word=${COMP_WORDS[COMP_CWORD]} choices
  if ((COMP_CWORD == 1)); then
    choices="--help --version $(_kuramem_words '^  \([a-z]*\) .*' --help)"
  elif [[ ${COMP_WORDS[COMP_CWORD - 1]} == --set ]]; then
    # shellcheck disable=SC2016 # These backquotes are Markdown's.
    choices=$(_kuramem_words '^| `\([^`]*\)`.*' keys --markdown | sed 's/$/=/')
    compopt -o nospace 2>/dev/null
  elif [[ $word == -* ]]; then
    choices="--help $(_kuramem_words '^ .\{5\}\(--[a-z-]*\).*' "${COMP_WORDS[1]}" --help)"
  elif [[ ${COMP_WORDS[1]} == extract ]] && ((COMP_CWORD == 3)); then
    compopt +o default -o dirnames 2>/dev/null
    return 0 # The shell offers folders.
  else
    return 0 # The shell offers files.
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _kuramem kuramem
