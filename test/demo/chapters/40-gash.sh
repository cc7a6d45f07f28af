# shellcheck shell=bash
say "gash keeps a whole site. root describes a room and a file server, whose address follows from where it stands."
as root "gash domain modify --rename example.org"
as root "gash room create A101 --networks 192.0.2.0/24"
as root "gash type create server --first 10 --last 99"
as root "gash system create files --room A101 --type server"
as root "gash volume create homes --locations files:/export/homes"

say "The professor gets a hundred ids and a code for the lab, and makes its accounts without root."
as root "gash admin create prof --code bio --commands user,group --uids 40000-40099 --gids 40000-40099"
as prof "gash group create biolab"
as prof "gash user create ann --full-name 'Ann Lee' --group biolab"
refused_as prof "gash group create chemlab"

say "A new name reaches everything that refers to the old one. A dry run shows what that is."
as prof "gash user modify ann --rename alee --dry-run"

hint "  gash" "as prof: try lua, cua and mua ann"
