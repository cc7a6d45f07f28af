# shellcheck shell=bash
say "The policy says who may run what."
as root "cat /etc/op.access"

say "olive is an operator, so she can switch off a tape drive, which takes root."
as olive "op -l"
as olive "op tape disable unit0"

say "She cannot go beyond the allowed arguments, and mallory cannot use the entry at all."
refused_as olive "op tape erase unit0"
refused_as mallory "op tape disable unit0"

say "Every call is in the audit log."
wait_for grep -q "refused user=mallory" /var/log/auth.log
as root "grep -E 'allowed|refused|finished' /var/log/auth.log"

hint "su - olive" "become the operator (or mallory, who is not one), and then:"
hint "  op -l" "see what you may run"
hint "  op tape enable unit0" "run one thing as root"
hint "  op archive" "get a shell as another user, on a pty of its own"
hint "cat /var/log/auth.log" "read the audit records"
hint "echo 'up /bin/uptime;' >>/etc/op.access" "add an entry; it counts from the next call"
hint "opd check" "find mistakes in the policy"
