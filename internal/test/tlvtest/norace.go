//go:build !race

package tlvtest

const underRaceDetector = false
