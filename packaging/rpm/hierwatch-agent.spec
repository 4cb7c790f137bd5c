# The binaries are prebuilt, perhaps for another architecture, and stay as they are.
%global debug_package %{nil}
%global __os_install_post %{nil}
%global _build_id_links none

Name: hierwatch-agent
Version: @VERSION@
Release: 1
Summary: @SUMMARY@
License: LicenseRef-Hierwatch
AutoReqProv: no
Requires: libc.so.6(GLIBC_2.28)(64bit)
Requires: libstdc++.so.6(GLIBCXX_3.4.21)(64bit)
Requires: libgcc_s.so.1()(64bit)
Requires: /bin/sh coreutils sed

%description
@DESCRIPTION@

%install
mkdir -p '%{buildroot}/var/lib/hierwatch-agent'
cp -al '@ROOT@/.' '%{buildroot}'

%post
if [ "$1" -eq 1 ]; then
  systemctl --quiet enable hierwatch-agent.service || :
  if [ -d /run/systemd/system ]; then
    systemctl start hierwatch-agent.service || :
  fi
fi

%preun
if [ "$1" -eq 0 ]; then
  if [ -d /run/systemd/system ]; then
    systemctl stop hierwatch-agent.service || :
  fi
  systemctl --quiet disable hierwatch-agent.service || :
fi

%postun
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload || :
  if [ "$1" -ge 1 ]; then
    systemctl try-restart hierwatch-agent.service || :
  fi
fi

%files
%defattr(-,root,root,-)
%dir /etc/hierwatch
%dir /etc/hierwatch/agent.toml.d
%config(noreplace) /etc/hierwatch/agent.toml
/usr/bin/hierwatch-agent
/usr/lib/hierwatch-agent
/usr/lib/systemd/system/hierwatch-agent.service
%doc /usr/share/doc/hierwatch-agent
%doc /usr/share/man/man8/hierwatch-agent.8.gz
%dir %attr(0700,root,root) /var/lib/hierwatch-agent
