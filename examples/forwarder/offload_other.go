//go:build !linux

package main

func canSegment(*socket) bool { return false }

func segmentControl([]byte, int) []byte { return nil }
