# shellcheck shell=bash
say "All of this has a web page too. A link signs you in."
useradd --system opd-web
# The page alone uses the machine's loopback, and only when someone is there to open it.
setsid --fork ${OPD_MACHINE_NETWORK:+nsenter --net="$OPD_MACHINE_NETWORK"} opd web </dev/null >/var/log/opd-web.err 2>&1
wait_for test -s /var/log/opd-web.err
if grep -q "the web page is at" /var/log/opd-web.err; then
  as olive "grpadmin web"
  echo "On a terminal the tour ends in a shell. Open such a link in a browser on this machine while that shell runs."
  hint "grpadmin web" "a link to the web page, for you as root"
else
  cat /var/log/opd-web.err
fi
