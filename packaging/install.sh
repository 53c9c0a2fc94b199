#!/bin/sh
# Copies what has been built into a folder, stripped. Usage: packaging/install.sh BUILD FOLDER
# The files find each other by relative paths, so the prefix that Meson was given does not matter.
set -eu
build=$1
folder=$2
case $folder in
'~' | '~/'*) folder=$HOME${folder#'~'} ;;
esac
case $folder in
'') echo "The prefix is empty; use / for the root." >&2 && exit 1 ;;
*:*) echo "The prefix '$folder' has a colon, at which the Vulkan loader would split its path." >&2 && exit 1 ;;
esac

umask 022
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
meson install -C "$build" --no-rebuild --quiet --strip --destdir "$stage"
command=$(find "$stage" -path '*/bin/tuff')
mkdir -p -- "$folder"
# A program that is running keeps the old driver, which must therefore not be overwritten in place.
cp -R --remove-destination -- "${command%/bin/tuff}"/* "$folder"
