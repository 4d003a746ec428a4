package language

// Total is for the external tests.
var Total = &total
