#!/bin/sh
# Runs the benchmark with the codecs of an earlier commit beside today's, in one process.
#
#	internal/bench/released.sh COMMIT [FLAG]... [FILE]...
#
# PROTOCOLS names those to take from the commit. Each has to be compiled first.
set -eu
commit=${1:?usage: released.sh COMMIT [FLAG]... [FILE]...}
shift
protocols=${PROTOCOLS:-ngap s1ap gtpv2 pfcp}
bench=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Under another module path, the commit can be imported beside today's code.
mkdir "$work/released"
git -C "$bench/../.." archive "$commit" | tar -x -C "$work/released"
module=$(sed -n 's/^module //p' "$work/released/go.mod")
find "$work/released" -name '*.go' -exec perl -pi -e "s|\"\\Q$module\\E/|\"released.test/|" {} +
printf 'module released.test\n\ngo 1.26\n' >"$work/released/go.mod"

cp "$bench"/*.go "$bench/go.mod" "$bench/go.sum" "$work"
go -C "$work" mod edit -module "$module/internal/comparison" \
	-require released.test@v0.0.0 -replace released.test=./released -replace "$module=$bench/../.."
for protocol in $protocols; do
	cat >"$work/released_$protocol.go" <<END
package main

import "released.test/$protocol"

func init() { released["$protocol"] = releasedAs($protocol.Unmarshal) }
END
done
go -C "$work" build -trimpath -o bench .
cd "$bench"
"$work/bench" "$@"
