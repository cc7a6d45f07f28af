# shellcheck shell=bash
for user in prof tara; do useradd --create-home --shell /bin/bash $user; done
for n in {01..20}; do echo "course$n:x:90$n:tara"; done >>/etc/group

say "root makes a class group and hands it to its professor. That is root's last part in it."
as root "grpadmin creategrp class20 -grpid 9500 -owners prof"
install -d -m 2770 -o prof -g 9500 /srv/class20
printf 'grades:\n\t@echo "ann: A" >grades && echo "The homework is graded."\n' >/srv/class20/Makefile

say "tara is the new teaching assistant. She is in 20 groups already, but not in this one."
as tara "id -Gn"
refused_as tara "cd /srv/class20"
refused_as tara "grpadmin addmember class20 -who tara"

say "The professor adds her, for the term."
as prof "grpadmin addmember class20 -who tara -until +90d"
as prof "grpadmin showmembers class20"

say "She needs no new login. NFS sends only the 16 lowest gids, so chgrpsh makes room for the one she asks for."
as tara "chgrpsh +class20 make -sC /srv/class20"

say "It can also work out which groups a path needs."
as tara "chgrpsh --quiet --for /srv/class20/grades cat /srv/class20/grades"

say "A removal counts at once, and the history says who did what."
as prof "grpadmin delmember class20 -who tara"
refused_as tara "chgrpsh +class20 make -sC /srv/class20"
as tara "grpadmin history class20"

hint "su - prof" "become the owner of class20, and then:"
hint "  grpadmin addmember class20 -who tara" "add the assistant again"
hint "  grpadmin" "type commands, with completion"
hint "su - tara" "become the assistant, and then:"
hint "  chgrpsh --list" "see which groups NFS would not send"
hint "  chgrpsh +class20" "get a shell that has the group"
