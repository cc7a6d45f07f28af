# shellcheck shell=bash
echo olive:olive | chpasswd
echo 'inspect /usr/local/sbin/tapectl status $1; $1=unit[01] password' >>/etc/op.access

say "An entry can ask for a password. (olive's is olive.)"
refused_as olive "op -n inspect unit0"

say "A token spares the asking, but only for one tree of processes: a PAG. Her other logins get nothing from it."
as olive "pag new 'echo olive | pag login -S; pag tokens; op -n inspect unit0'"
refused_as olive "pag new op -n inspect unit0"

hint "  pag new" "as olive: start a shell in a PAG, where a password is remembered"
