# Each task checks its own result. The system test runs this too.
- hosts: all
  gather_facts: false
  become: true
  tasks:
    - name: write a file of root's
      copy:
        dest: /srv/{{ inventory_hostname }}
        content: "{{ inventory_hostname }}\n"
        mode: "0600"
      register: written
      failed_when: written.owner | default("") != "root"

    - name: run a command as another user
      become_user: nobody
      shell: echo "$(id -un) for $SUDO_USER"
      register: said
      failed_when: said.stdout | default("") != "nobody for " + caller
