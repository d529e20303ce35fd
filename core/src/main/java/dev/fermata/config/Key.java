package dev.fermata.config;

/** A setting's name, its kind of value, and a few words on what it means. */
public record Key<T>(String name, ValueType<T> type, String meaning) {}
