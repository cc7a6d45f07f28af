// What each of sudo's Defaults means for a conversion.

/** Those that become options of an entry. */
const CARRIED = `authenticate setenv timestamp_timeout timestamp_type command_timeout runcwd runchroot umask secure_path
  env_keep env_check env_delete env_reset always_set_home pam_session runas_default fqdn rootpw targetpw runaspw
  NOTBEFORE NOTAFTER`;

/** opd does as these ask anyway, or they only loosen sudo, or they shape its messages. */
const SILENT = `use_pty visiblepw lecture lecture_file lecture_status_dir insults badpass_message authfail_message
  passprompt passprompt_override passprompt_regex pwfeedback tty_tickets timestampdir timestampowner set_home set_logname
  set_utmp utmp_runas shell_noargs path_info ignore_dot editor env_editor sudoedit_follow sudoedit_checkdir umask_override
  match_group_by_gid always_query_group_plugin fast_glob closefrom closefrom_override exec_background listpw verifypw
  long_otp_prompt loglinelen log_year log_host log_format log_exit_status syslog_goodpri syslog_badpri syslog_maxlen
  syslog_pid ignore_audit_errors ignore_iolog_errors ignore_logfile_errors ignore_unknown_defaults compress_io maxseq
  iolog_dir iolog_file iolog_flush iolog_group iolog_mode iolog_user log_passwords pam_setcred pam_acct_mgmt pam_rhost
  pam_ruser pam_silent noninteractive_auth user_command_timeouts runas_allow_unknown_id admin_flag fdexec selinux
  intercept_allow_setid intercept_authenticate intercept_type intercept_verify`;

/** These decide nothing about a grant, but someone may miss them. */
const REPORTED = `syslog logfile log_allowed log_denied mail_always mail_badpass mail_no_host mail_no_perms mail_no_user
  mail_all_cmnds mailerflags mailerpath mailfrom mailsub mailto passwd_tries passwd_timeout exempt_group root_sudo
  preserve_groups group_plugin`;

/** These are on from the start, and it is turning them off that changes whom a rule means. */
const NORMALLY_ON = "case_insensitive_user case_insensitive_group use_netgroups";

const setOf = (names: string): ReadonlySet<string> => new Set(names.split(/\s+/));
const [carried, silent, reported, normallyOn] = [setOf(CARRIED), setOf(SILENT), setOf(REPORTED), setOf(NORMALLY_ON)];

export function isReported(name: string): boolean {
  return reported.has(name);
}

/** Any setting that is not known to be harmless may be a restriction. */
export function isInexpressible(name: string, value: string | boolean): boolean {
  if (normallyOn.has(name)) return value !== true;
  return value !== false && !carried.has(name) && !silent.has(name) && !reported.has(name);
}
