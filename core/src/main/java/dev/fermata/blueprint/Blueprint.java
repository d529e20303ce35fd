package dev.fermata.blueprint;

import dev.fermata.model.DeviceModel;
import java.util.function.Supplier;

/** A kind of model with its settings checked: the device's traits, and a source of fresh models. */
public record Blueprint(Traits traits, Supplier<DeviceModel> models) {}
