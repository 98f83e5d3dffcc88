#!/bin/sh
# Prints the licence of each package that the page is built from.
npm ls --omit=dev --all --parseable | sed -n 's|.*/node_modules/||p' | grep -v -e '^@types/' -e '^csstype$' | LC_ALL=C sort -u |
  while read -r name; do
    printf '== %s\n\n' "$name"
    cat "node_modules/$name"/LICENSE* 2>/dev/null || grep '"license"' "node_modules/$name/package.json"
    echo
  done
