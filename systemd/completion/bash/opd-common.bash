# shellcheck shell=bash
# Shared by the completions beside it. Neither the line nor a candidate is ever evaluated, so no `compgen -W`.
# The caller declares: local words cur kept quote

# Sets `words` and `quote`, the quote that is still open. COMP_WORDS will not do: it is cut at = : @ and keeps quotes.
_opd_split() {
  local text=$1 word='' started='' character at
  words=() quote=''
  for ((at = 0; at < ${#text}; at++)); do
    character=${text:at:1}
    if [[ $character == "$quote" ]]; then
      quote=''
    elif [[ $character == \\ && (! $quote || ($quote == \" && ${text:at+1:1} == [\$\`\"\\])) ]]; then
      word+=${text:at+1:1} started=1 at=$((at + 1))
    elif [[ ! $quote && $character == [\'\"] ]]; then
      quote=$character started=1
    elif [[ ! $quote && $character == [[:space:]] ]]; then
      [[ ! $started ]] || words+=("$word")
      word='' started=''
    else
      word+=$character started=1
    fi
  done
  words+=("$word")
}

# Given the text that readline will replace, sets `words` (those before the cursor's), `cur`, and `kept`, the start of
# `cur` that readline leaves alone.
_opd_read_line() {
  local line=${COMP_LINE:0:COMP_POINT} open
  _opd_split "${line%"$1"}"
  kept=${words[-1]} open=$quote
  _opd_split "$line"
  cur=${words[-1]} quote=$open
  unset 'words[-1]'
  [[ ${words[0]} != \~/* ]] || words[0]=$HOME${words[0]:1}
  COMPREPLY=()
}

# Offers each line of standard input that fits, after the prefix $1, quoted for the place where it lands.
_opd_offer() {
  local one special
  while IFS= read -r one; do
    [[ $one && ${1-}$one == "$cur"* && $one != *[[:cntrl:]]* ]] || continue
    one=${1-}$one
    one=${one:${#kept}}
    case $quote in
    \') one=${one//\'/\'\\\'\'} ;;
    \")
      for special in \\ \$ \` \"; do one=${one//"$special"/"\\$special"}; done
      one=${one//!/'"\!"'}
      ;;
    *) [[ ! $one ]] || printf -v one %q "$one" ;;
    esac
    COMPREPLY+=("$one")
  done
}

# Offers the long options in what the command prints, so that new ones need no edit here.
_opd_offer_options() {
  _opd_offer < <("$@" 2>/dev/null | grep -oE -- '--[a-z][-a-z]*')
}
