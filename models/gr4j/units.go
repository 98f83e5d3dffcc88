package gr4j

import "strings"

// unit returns that of a column, spelt in one way: mm/day and mm d-1 are both mmd.
func (r *reader) unit(number int) string {
	unit, _, _ := strings.Cut(strings.ToLower(r.Unit(number)), ", ")
	return strings.NewReplacer(
		"³", "3", "²", "2", "⁻", "", "¹", "", "-1", "", "-2", "2", "^", "", "/", "", "_", "", " ", "", ".", "", "·", "", "*", "", "per", "",
		"day", "d", "jour", "d", "j", "d", "tag", "d", "24h", "d", "hour", "h", "hr", "h", "second", "s", "sec", "s", "inches", "in", "inch", "in",
	).Replace(unit)
}

// depths returns a column of depths of water, with the scale that its header gives.
func (r *reader) depths(number int) column {
	unit := r.unit(number)
	switch strings.TrimSuffix(unit, "d") {
	case "", "mm", "kgm2", "lm2":
		return column{number, 1}
	case "01mm", "110mm":
		return column{number, 0.1}
	case "cm":
		return column{number, 10}
	case "in":
		return column{number, 25.4}
	case "m":
		return column{number, 1000}
	case "mmh":
		return column{number, 24}
	case "mms", "kgm2s":
		return column{number, 86400}
	}
	// Brackets may also hold a remark, such as (Penman).
	if written := r.Unit(number); len(written) <= 3 || strings.ContainsAny(written, "/³²^%") || strings.Contains(written, "-1") {
		r.Doubt("the unit of column %s is not known, so it is taken as mm a day: convert it, and write (mm) in the header", r.Header(number))
	}
	return column{number, 1}
}

// flows is depths for a column that may have volumes, which an area in km2 turns into depths.
func (r *reader) flows(number int, area float64) column {
	const cubicFoot = 0.028316846592
	perSecond, volume := map[string]float64{ // in m3
		"m3s": 1, "cms": 1, "cumec": 1, "cumecs": 1, "ls": 1e-3, "cfs": cubicFoot, "ft3s": cubicFoot, "m3h": 1.0 / 3600, "m3d": 1.0 / 86400, "mld": 1e3 / 86400,
	}[r.unit(number)]
	switch {
	case volume && area == 0:
		r.Doubt("column %s is not in mm a day, so the flow is not scored: set area to the catchment's, in km2", r.Header(number))
		return column{}
	case volume:
		return column{number, perSecond * 86.4 / area}
	case area != 0 && r.unit(number) == "":
		r.Doubt("area is set, but column %s gives no unit, so it is taken as mm a day: write (m3/s) or (mm) in the header", r.Header(number))
	}
	return r.depths(number)
}
