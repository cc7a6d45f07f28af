// Names to which sudo, polkit, PAM or a daemon gives power, often on hosts where no such group exists yet.
const RESERVED = new Set(
  `adm admin admins administrator administrators audio backup bin cdrom crontab daemon dialout disk doas docker floppy
  fuse incus incus-admin input kmem kvm libvirt libvirt-qemu libvirtd lp lpadmin lxd mail microk8s netdev network nobody
  nogroup nopasswdlogin opd opd-web operator plugdev podman postgres power render root sambashare shadow ssh ssl-cert
  sshd staff storage sudo sudoers sys syslog systemd-journal tape tty users utmp uucp vboxusers video wheel wireshark
  www-data`.split(/\s+/),
);

/** Only a full administrator may give a user or a group such a name. */
export function isReservedName(name: string): boolean {
  const folded = name.toLowerCase();
  return RESERVED.has(folded) || folded.startsWith("_") || folded.startsWith("systemd-");
}
