# shellcheck shell=bash
# Takes the commands and options from the program's own help, so that it cannot fall behind.
_rtugate() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} program=${COMP_WORDS[0]}
  local commands command='' word words
  commands=$("$program" --help | sed -n '/^Subcommands:/I,$s/^  \([a-z]\+\) .*/\1/p')
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [ -z "$command" ] && grep -qxF -- "$word" <<<"$commands" && command=$word
  done
  case "$command $previous" in
    *\ -c | *\ --config | *\ --profile | *\ --folder | *\ --pcap | *\ --file | *\ --port) return ;; # Falls back to file names.
    "import import") return ;;
    "import --numbering") words="0 1 4xxxx" ;;
    *\ --word-order) words="abcd cdab badc dcba" ;;
    "import --table") words="holding input coil discrete by-access" ;;
    "read --table" | "write --table") words="holding input coil discrete" ;;
    "read --type" | "write --type" | "history --kind")
      words=$("$program" "$command" --help | sed -n "s/^ *$previous TEXT:{\(.*\)}.*/\1/p" | tr , ' ') ;;
    "import --pairs") words="join apart" ;;
    "import --base") words="decimal hex" ;;
    "map --format") words="table csv json" ;;
    "profiles profiles") words=$("$program" profiles | sed -n '2,/^$/s/ .*//p') ;;
    \ *) words="$commands --help --version --config" ;;
    *) words=$("$program" "$command" --help | grep -o -- '--[a-z][a-z-]*') ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _rtugate rtugate
