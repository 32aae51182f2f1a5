// Package pipeline appends a height to every record of radar logs.
//
// [Run] does a job over files: CSV, Parquet or Arrow, local or on S3, one file
// or a whole tree. An [Enricher] does the same to Arrow records in memory. Both
// take [Settings], whose zero value traces the ray through the CRPL atmosphere
// and finds the range, elevation and antenna height columns by their names.
//
// The fields of [Job], [Settings] and [Model] are the flags of the range2height
// command, and errors name them as flags. Lengths are in metres and angles in
// degrees. A nil pointer stands for a flag that was not given.
package pipeline
