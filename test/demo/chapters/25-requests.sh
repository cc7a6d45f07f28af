# shellcheck shell=bash
useradd --create-home --shell /bin/bash nina
echo 'revive /usr/local/sbin/tapectl enable $1; $1=unit[01] groups=oncall' >>/etc/op.access

say "Some rights are only for tonight. olive owns the group oncall, whose memberships last at most two hours."
as root "grpadmin creategrp oncall -owners olive"
as root "grpadmin setgrp oncall -longest 2h"

say "nina needs an entry that is for oncall, so she asks. She cannot approve her own request."
refused_as nina "op revive unit0"
as nina "grpadmin request oncall -reason 'the backup is stuck' -until +90m"
refused_as nina "grpadmin approve oncall -who nina"

say "olive approves. The right works at once, and ends by itself."
as olive "grpadmin requests"
as olive "grpadmin approve oncall -who nina"
as nina "op revive unit0"

hint "  grpadmin addeligible oncall -who nina" "as olive: have nina's requests granted at once"
