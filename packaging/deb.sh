#!/bin/sh
# Makes a Debian package of what has been built. Usage: packaging/deb.sh BUILD OUTPUT_FOLDER
# It replaces any earlier package there. DEBFULLNAME and DEBEMAIL name the maintainer.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
build=$(realpath "$1")
output=$(realpath "$2")
version=$("$build/tuff" --version | cut -d ' ' -f 2)
maintainer="${DEBFULLNAME:-The Tuff contributors} <${DEBEMAIL:-maintainers@tuff.example}>"
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git -C "$here" log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH

umask 022
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
root=debian/tuff
"$here/install.sh" "$build" $root/usr
mkdir $root/DEBIAN
{ printf 'Source: tuff\nMaintainer: %s\n\n' "$maintainer" && cat "$here/control"; } >debian/control
printf 'tuff (%s) unstable; urgency=medium\n\n  * Build of version %s.\n\n -- %s  %s\n' \
    "$version" "$version" "$maintainer" "$(date -R -u -d "@$SOURCE_DATE_EPOCH")" >debian/changelog

# Where Debian's policy differs from a plain installation.
share=$root/usr/share
driver=$root/usr/lib/tuff/libvulkan_tuff.so
mv $share/zsh/site-functions $share/zsh/vendor-completions
cp debian/changelog $share/doc/tuff
gzip -9n $share/man/man1/tuff.1 $share/doc/tuff/changelog
strip --remove-section=.comment $root/usr/bin/tuff $driver
chmod 644 $driver

dpkg-shlibdeps $root/usr/bin/tuff $driver
dpkg-gencontrol -P$root
(cd $root && find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum >DEBIAN/md5sums)
dpkg-deb --root-owner-group --build $root . >/dev/null
rm -f "$output"/tuff_*.deb
mv tuff_*.deb "$output"
ls "$output"/tuff_*.deb
