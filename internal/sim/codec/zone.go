package codec

import (
	"strconv"
	"strings"
	"time"
	"unsafe"
)

// nameZone returns "Europe/Paris" for a zone with rules, and "CET 3600" for a fixed one.
func nameZone(zone *time.Location) string {
	t := time.Unix(0, 0).In(zone)
	if start, end := t.ZoneBounds(); zone == time.UTC || zone == time.Local || !start.IsZero() || !end.IsZero() {
		return zone.String()
	}
	name, offset := t.Zone()
	return name + " " + strconv.Itoa(offset)
}

func zoneNamed(name string) *time.Location {
	if i := strings.LastIndexByte(name, ' '); i >= 0 {
		offset, err := strconv.Atoi(name[i+1:])
		Require(err == nil)
		return time.FixedZone(name[:i], offset)
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		Fail("%w", err)
	}
	return zone
}

func usualZone(p unsafe.Pointer) bool {
	return p == unsafe.Pointer(time.UTC) || p == unsafe.Pointer(time.Local)
}
