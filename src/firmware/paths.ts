// The paths that code outside the model has to name.
export const PRIVATE_KEY = "config.security.private_key";
export const PUBLIC_KEY = "config.security.public_key";
export const ADMIN_KEYS = "config.security.admin_key";
export const IS_MANAGED = "config.security.is_managed";
export const FIXED_POSITION = "config.position.fixed_position";
export const CANNED_ENABLED = "module_config.canned_message.enabled";
export const NOTIFICATIONS_ENABLED = "module_config.external_notification.enabled";
